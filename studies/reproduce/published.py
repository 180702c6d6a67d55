"""Figures as printed in Pazoki and Abdul-Kader (2016), Computers & Industrial Engineering 99, 124-136. Data only."""

TABLE_1_TOTAL = 4_129_022
TABLE_1_PRICES = (1000, 1250, 1500, 1800)

TABLE_2 = {"exponential": 4_065_982, "uniform": 4_105_114, "normal": 4_086_683}

PRINTER_FINDINGS: tuple[tuple[str, int, str, float, int | None], ...] = (
    # Section 4.2: a label, the returns, the key changed and its value, and the printers remanufactured.
    ("price 7,000", 250, "classes.printer.price", 7000, 250),
    ("price 4,000", 250, "classes.printer.price", 4000, 0),
    ("salvage 4,500", 250, "salvage_value", 4500, 250),
    ("salvage 6,000", 250, "salvage_value", 6000, 130),
    ("rate 0.8", 250, "classes.printer.rate", 0.8, 250),
    ("rate 0.5", 250, "classes.printer.rate", 0.5, 140),  # given as 44% salvaged
    ("β × 0.5", 250, "deterioration_rate", 0.00034375, 250),  # given as no effect, like the next two
    ("β × 1", 250, "deterioration_rate", 0.0006875, 250),
    ("β × 1.5", 250, "deterioration_rate", 0.00103125, 250),
    ("two trucks, β × 0.5", 500, "deterioration_rate", 0.00034375, None),  # given only as falling, like the next two
    ("two trucks, β × 1", 500, "deterioration_rate", 0.0006875, None),
    ("two trucks, β × 1.5", 500, "deterioration_rate", 0.00103125, None),
)

PRINTER_THRESHOLDS = {"classes.printer.price": 7000, "salvage_value": 4500, "classes.printer.rate": 0.8}
"""Where section 4.2 says that one truckload stops being remanufactured whole."""

BETAS = (0.0005, 0.001, 0.002, 0.003)

TABLES_6_TO_10 = {  # scenario: for each class, the quantity at each β
    1: ((33333, 33333, 23792, 15690), (33333, 28200, 14168, 9600), (33333, 12118, 6000, 4154)),
    2: ((33333, 28200, 14168, 9600), (33333, 28200, 14168, 9600), (33333, 28200, 14168, 9600)),
    3: ((33333, 33333, 17739, 11998), (33333, 28200, 14168, 9600), (33333, 18000, 9000, 6108)),
    4: ((33333, 23237, 12000, 7882), (33333, 28200, 14168, 9600), (33333, 23600, 11953, 8000)),
    5: ((33333, 18799, 9200, 6262), (33333, 28200, 14382, 9600), (33333, 33333, 18890, 12257)),
}
