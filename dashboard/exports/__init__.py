"""What leaves the tool: figures, tables, draws, the deck, the report, the workbook and the offline page."""
