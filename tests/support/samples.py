"""Small problems in each format: the kite, whose optimum is 26, a line and a ring."""

LINKS = [(1, 2, 3), (2, 3, 4), (3, 4, 5), (4, 1, 6), (1, 3, 4)]
DEMANDS = [2, 3, 4]

SPANISH = """\
 NOMBRE : kite
 COMENTARIO : 30 (cota superior)
 VERTICES : 4
 ARISTAS_REQ : 3
 ARISTAS_NOREQ : 2
 VEHICULOS : 2
 CAPACIDAD : 5
 TIPO_COSTES_ARISTAS : EXPLICITOS
 COSTE_TOTAL_REQ : 99
 LISTA_ARISTAS_REQ :
 (  1,  2)   coste 3   demanda 2
 (  2,  3)   coste 4   demanda 3
 (  3,  4)   coste 5   demanda 4
 LISTA_ARISTAS_NOREQ :
 (  4,  1)   coste 6
 (  1,  3)   coste 4
 DEPOSITO :   1
"""

DANISH = """\
NAME : kite
UPPER BOUND : 30
NODES : 4
EDGES_REQ : 3
EDGES_NOREQ : 2
VEHICLES : 2
CAPACITY : 5
----
COSTE_TOTAL_REQ : 12
EDGE_REQ_LIST :
( 1, 2)   cost 3    demand 2
( 2, 3)   cost 4    demand 3
( 3, 4)   cost 5    demand 4
EDGE_NOREQ_LIST :
( 4, 1)   cost 6
( 1, 3)   cost 4
DEPOT : 1
"""

ENGLISH = """\
NAME : kite
VERTICES : 4
DEPOT : 1
REQUIRED EDGES : 3
NON-REQUIRED EDGES : 2
VEHICLES : 2
CAPACITY : 5
TOTAL COST OF REQUIRED EDGES : 12
NODES       COST         DEMAND
1   2   3   2
2   3   4   3
3   4   5   4
4   1   6   0
1   3   4   0
END
"""

CSV = """\
from,to,cost,demand
1,2,3,2
2,3,4,3
3,4,5,4
4,1,6,0
1,3,4,0
"""

SOLUTION = """\
26
2
0.01
0.01
 0 1 1 5 11 4 (D 0,1,1) (S 1,1,2) (S 2,2,3) (D 0,1,1)
 0 1 2 4 15 3 (D 0,1,1) (S 3,3,4) (D 0,1,1)
"""

# Rounding makes the way from node 1 to node 3 shorter through node 2 (1 + 1) than direct (3).
CVRP = """\
NAME : line
COMMENT : "three customers"
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 5
NODE_COORD_SECTION
1 0 0
2 1 1
3 2 2
4 0 -10
DEMAND_SECTION
1 0
2 5
3 5
4 1
DEPOT_SECTION
1
-1
EOF
"""

NEARP = """\
Name:\t\tring
Optimal value:\t-1
#Vehicles:\t2
Capacity:\t5
Depot Node:\t1
#Nodes:\t\t3
#Edges:\t\t2
#Arcs:\t\t2
#Required N:\t1
#Required E:\t1
#Required A:\t1

ReN.\tDEMAND\tS. COST
N3\t1\t50

ReE.\tFROM N.\tTO N.\tT. COST\tDEMAND\tS. COST
E1\t3\t2\t4\t1\t50

EDGE\tFROM N.\tTO N.\tT. COST
NrE1\t3\t1\t9

ReA.\tFROM N.\tTO N.\tT. COST\tDEMAND\tS. COST
A1\t1\t2\t3\t1\t50

ARC\tFROM N.\tTO N.\tT. COST
NrA1\t3\t1\t5
a line of prose
"""

TURNS = """\
Name:\tring
#Vehicles:\t1
Capacity:\t5
Depot:\t1
#Nodes:\t3
#Edges:\t2
#Arcs:\t1
#Required-N:\t1
#Required-E:\t0
#Required-A:\t1
#Nb-Turns:\t3

----------NODES----------
INDEX\tQTY\tIS-REQUIRED\tX\tY
1\t0\t0\t0\t0
2\t0\t0\t3\t0
3\t1\t1\t3\t4
----------EDGES----------
INDEX-I\tINDEX-J\tQTY\tIS-REQUIRED\tTR-COST
2\t3\t0\t0\t4
3\t1\t0\t0\t5
-----------ARCS----------
1\t2\t1\t1\t3
----------TURNS----------
1\t2\t3\t10\tL
2\t3\t1\t20\tL
1\t3\t1\t0\tU
"""

MIXED = """\
NAME : ring.dat
NODES : 3
REQ_EDGES : 1
NOREQ_EDGES : 0
REQ_ARCS : 1
NOREQ_ARCS : 1
VEHICLES : 1
CAPACITY : 5
DUMPING_COST : 100
LIST_REQ_EDGES :
( 3, 2)   serv_cost 40   trav_cost 4   demand 3
LIST_REQ_ARCS :
( 1, 2)   serv_cost 30   trav_cost 3   demand 3
LIST_NOREQ_ARCS :
( 3, 1)   cost 5
DEPOT : 1
"""

POSTMAN = """\
NOMBRE : ring
VERTICES :  3
ARISTAS_REQ :  2
ARISTAS_NOREQ :  1
LISTA_ARISTAS_REQ :
(   1,   2)   coste      30       3
(   2,   3)   coste      4       4
LISTA_ARISTAS_NOREQ :
(   3,   1)   coste      5       6
"""

# A ring of two one-way links and two others, driven 1, 2, 3, 4 at a cost of 28.
CHINESE = """\
NOMBRE : square
VERTICES :  4
ARISTAS_REQ :  4
ARISTAS_NOREQ :  0
LISTA_ARISTAS_REQ :
(   1,   2)   coste        3 99999999
(   3,   2)   coste 99999999        4
(   3,   4)   coste        5        5
(   1,   4)   coste       16       16
LISTA_ARISTAS_NOREQ :

 ==========
 COORDENADAS DE LOS VERTICES:
 ==========
         1          0          0
         2         40          0
         3         40         30
         4          0         30
componentes (según el plano):  1
"""

# Driving takes twice an edge's cost, and serving three times.
EDGE_WINDOWS = """NOMBRE : triangle.dat
VERTICES : 3
ARISTAS_REQ : 2
ARISTAS_NOREQ : 1
CAPACIDAD : 9
LISTA_ARISTAS_REQ :
( 1, 2)   coste 3   demanda 1   start 4   end 6
( 2, 3)   coste 4   demanda 2   start 8   end 13
LISTA_ARISTAS_NOREQ :
( 3, 1)   coste 5
COST_MUL : 2
DEMAND_MUL : 3
DEPOSITO :   1
"""

# From the depot, customer 1 is 5 away and customer 2 is 2.236; they are 2.828 apart.
SOLOMON = """TINY

VEHICLE
NUMBER     CAPACITY
   2          10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0       0       0       0       0      40       0
    1       3       4       4       7       9      10
    2       1       2       5       0      22      10
"""

CVRPTW = """NAME : TINY
TYPE : CVRPTW
DIMENSION : 3
VEHICLES : 2
CAPACITY : 10
SERVICE_TIME : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 2
DEMAND_SECTION
1 0
2 4
3 5
TIME_WINDOW_SECTION
1 0 40
2 7 9
3 0 22
DEPOT_SECTION
1
-1
EOF
"""

# A path 1, 2, 3. Its first edge is served twice a week, and its second once.
PERIODIC = """Name= path
nbnodes=3
nbarcs=5
nbtasks=2
nbnon_req=0
nbtrucks=4
capacity=15
total_cost=9
Depot=1
!List of internal arcs:
 arc=1, From=1, to=1, Qty=-1, Trav=0, Col= 0, inv=1,succ=1,2; freq= 5, minspac= 1, maxspac= 1
 arc=2, From=1, to=2, Qty=2, Trav=10, Col= 10, inv=3,succ=3,4; freq= 2, minspac= 1, maxspac= 2
 arc=3, From=2, to=1, Qty=2, Trav=10, Col= 10, inv=2,succ=1,2; freq= 2, minspac= 1, maxspac= 1
 arc=4, From=2, to=3, Qty=1, Trav=5, Col= 5, inv=5,succ=5; freq= 1, minspac= 1, maxspac= 5
 arc=5, From=3, to=2, Qty=1, Trav=5, Col= 5, inv=4,succ=3,4; freq= 1, minspac= 1, maxspac= 5
"""

WEEK_SOLUTION = """50
1
0.00
0.00
 0 1 1 15 30 4 (D 0,1,1) (S 1,1,2) (S 2,2,3) (D 0,1,1)
 0 4 1 6 20 3 (D 0,1,1) (S 1,1,2) (D 0,1,1)
"""
