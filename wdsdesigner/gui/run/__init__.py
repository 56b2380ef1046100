"""Starting, following and stopping a search."""
