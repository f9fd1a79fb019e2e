"""Shapes: true areas, repair, overlay and spatial joins."""
