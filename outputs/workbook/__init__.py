"""inventory.xlsx. Each sheet is described as data, and `render` alone knows the file format."""
