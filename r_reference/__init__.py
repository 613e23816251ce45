"""The parity harness: runs the original R code, records its numbers, and compares ours."""
