"""What the report and the console both draw with: the sheet, the plot, symbols and styles."""
