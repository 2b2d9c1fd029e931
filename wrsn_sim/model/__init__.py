"""Physics: charging law, batteries, drain and routing. No SimPy, no files."""
