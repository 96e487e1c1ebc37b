mod formulas;
mod honest;
mod network;
