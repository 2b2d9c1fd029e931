"""Tours, disks, bundles and search trees. They know nothing of sensors."""
