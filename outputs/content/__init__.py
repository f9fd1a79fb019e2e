"""What the reports say, as tables and sentences. The page, brief and workbook lay it out."""
