"""Text in and out, for the simulator and the host alike."""
