"""The live network, as a policy sees it."""
