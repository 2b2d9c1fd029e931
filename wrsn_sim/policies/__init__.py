"""The built-in policies: one file each, written with the public interface alone."""
