"""`edgxsim certify`: grade a client that is not ours, by the venue's record of it."""
