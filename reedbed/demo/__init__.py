"""An invented fleet that shows off each step."""
