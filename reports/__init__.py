"""The HTML, Markdown and spreadsheet reports, with their charts and templates."""
