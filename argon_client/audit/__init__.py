"""The audit record's format and its verification, shared by the server and the offline verifier."""
