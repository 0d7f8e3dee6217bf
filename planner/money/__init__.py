"""What the methods count in money: prices, outage compensation and life-cycle cost."""
