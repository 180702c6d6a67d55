"""The exports of the sales side: a price list, and the open orders."""
