"""Every solver but HiGHS."""
