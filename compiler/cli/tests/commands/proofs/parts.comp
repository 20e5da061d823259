role Link { in take: int; out give: int; }
interface Node { port left: Link; port right: Link; }
interface Leaf { port up: Link; }
interface Hub { param n: int(0..*); port down: Link[n]; }
interface Switch { port side: Link[1..*]; }
interface Site { port east: Link; port west: Link; port north: Link; port south: Link; }
interface Stage { in x: int; out y: int; }
interface Fork { param n: int(1..*); out lane[n]: int; }
interface End { in x: int; }
component Wire { in x: int; out y: int; connect this.x -> this.y; }
