mod cheating;
mod formulas;
mod honest;
mod network;
