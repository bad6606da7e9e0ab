"""What both methods use, in the order of the pipeline.

catalogue → fleet → table (the paper's section 3) → schedule → refine (section 5) → plan → check
"""
