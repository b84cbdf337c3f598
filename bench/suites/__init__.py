"""Each module measures one kind of work in its function `run`."""
