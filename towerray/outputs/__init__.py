"""What users read: tables, drawings, pages, the live view and other formats."""
