"""What every other layer shares: errors, quantities, input files, time, the operator, the run file."""
