"""A report's content as a page, as files, or in a notebook."""
