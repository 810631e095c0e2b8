"""What rigs do to a channel: noise, spikes, steps, gaps, dead and clipped gauges."""
