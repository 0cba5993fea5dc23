"""The filters of Hochschild, Mayr and Siegel's chapter 2, which read each row once."""
