"""What follows from paying late or not at all: late charges, arrears and reminders."""
