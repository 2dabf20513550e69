"""Money that comes in or goes back: payments, results, refunds, write-offs and deposits."""
