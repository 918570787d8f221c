"""One reader for each file format. Each gives plain sheets of cells, and knows nothing of headers or units."""
