"""An exact, event-driven simulator of wireless rechargeable sensor networks."""
