"""Where data comes from: file readers, service clients and the sample market."""
