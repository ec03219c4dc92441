"""What a fit implies: total effects, responses, variance shares and forecasts."""
