"""Tours, disks, bundles, search trees and L-BFGS. They work on plain points and numbers."""
