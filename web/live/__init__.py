"""Live files: the page, with its kernels in JavaScript, as one HTML file that needs no server."""
