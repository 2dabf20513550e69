"""New applications, from whichever channel: receiving them, and making or refusing the contract."""
