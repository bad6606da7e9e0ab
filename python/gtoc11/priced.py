"""The stages of the priced method: transfers first, then tours that suit the schedule."""

from gtoc11.dyson.priced.method import dispatch, search_tours

__all__ = ["dispatch", "search_tours"]
