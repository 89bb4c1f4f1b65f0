"""The library's functions and results. Import them from `sopverify`. Start with `functions`."""
