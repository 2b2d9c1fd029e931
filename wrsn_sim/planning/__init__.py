"""What planners and policies are made of."""
