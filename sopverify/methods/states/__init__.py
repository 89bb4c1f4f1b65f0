"""Refutes wide pairs by the states and observables of chosen inputs. Start with `observables`."""
