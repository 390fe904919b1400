"""What a control room asks: the handover, the planned outages, and how often the rules were right."""
