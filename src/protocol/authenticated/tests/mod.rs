mod honest;
mod network;
