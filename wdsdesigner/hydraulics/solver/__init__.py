"""The compiled solver: a project packed into arrays, and the kernels that solve its designs."""
