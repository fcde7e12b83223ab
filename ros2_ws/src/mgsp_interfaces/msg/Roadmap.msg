# A dense graph of short edges, and which places of the object each of its nodes sees.

float64 margin
float64 spacing
float64[] places  # x and y of each node. The starts of its scouts come first.

# Node n has the edges from first_edge[n] up to first_edge[n + 1].
int32[] first_edge
int32[] edge_heads
float64[] edge_costs

# Node n has the views from first_view[n] up to first_view[n + 1].
# Bit b of a view's mask stands for the sample 64 * word + b.
int32[] first_view
uint32[] view_words
uint64[] view_masks
