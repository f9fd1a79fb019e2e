"""The output folder: writing it safely, recording its inputs, and reading it back."""
