"""From reports to pages, figures and downloads."""
