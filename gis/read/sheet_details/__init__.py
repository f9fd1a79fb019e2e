"""What calamine, the workbook reader, does not tell about a sheet. One module a format."""
