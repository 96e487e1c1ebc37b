// Whether the garbler's order, at the evaluator's price and discount, is within the garbler's budget.
module within_budget(
    input [15:0] g_quantity,
    input [31:0] g_budget,
    input [15:0] e_price,
    input [15:0] e_discount,
    output fits
);
    wire [31:0] full_price = g_quantity * e_price;
    assign fits = full_price <= {1'b0, g_budget} + e_discount;
endmodule
