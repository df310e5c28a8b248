"""The console: a page of plain ES modules in `static/`, and the one snapshot that it polls."""
