"""From a file to a table: text, cells, workbooks, and each tool's export."""
