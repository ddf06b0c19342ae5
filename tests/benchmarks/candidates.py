"""A known fault and an unknown one, under names that the command can load."""

from tests.oracle.faulty import FAULTS

ahead, unnamed = FAULTS["epoch-ahead"].factory, FAULTS["no-root-term"].factory
