"""One module or folder a process: joins the science and the plumbing to devices and sinks."""
