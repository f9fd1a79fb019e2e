"""report.docx: the wetlands' section of the national inventory document, ready to edit."""
