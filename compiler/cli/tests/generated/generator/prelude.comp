enum Basic { go, halt }
enum Wide { wait, halt, go, turn }

type Pair<T> { first: T, second: T }

// These keep data small, however often a program feeds a value back into itself.
fn tame(x: float) -> float { return x > -1000 && x < 1000 ? x : 1.5; }
fn clip(text: string) -> string { return text.len() > 60 ? str(text.len()) : text; }
fn tree_size(tree: Tree) -> int { return 1 + forest_size(tree.kids); }
fn forest_size(trees: list<Tree>) -> int { var sum = 0; for tree in trees { sum += tree_size(tree); } return sum; }
fn pruned(tree: Tree) -> Tree { return tree_size(tree) > 5 ? Tree(weight = tree.weight) : tree; }
fn thinned(trees: list<Tree>) -> list<Tree> { return forest_size(trees) > 8 ? [] : trees; }
fn nesting(shape: Shape) -> int { return shape is Frame ? 1 + nesting((shape as Frame).inner) : 0; }
fn shallow(shape: Shape) -> Shape { return nesting(shape) > 3 ? Dot(id = shape.id) : shape; }

// Maps and heaps have no literals.
fn map_of<K, V>(key: K, value: V) -> map<K, V> { var made: map<K, V>; made[key] = value; return made; }
fn heap_of<T>(values: list<T>) -> heap<T> {
var made: heap<T>;
for value in values { if made.len() < 6 { made.push(made.len() % 2, value); } }
return made;
}

fn either<T>(is_first: bool, first: T, second: T) -> T { if is_first { return first; } return second; }
fn reversed<T>(values: list<T>) -> list<T> { var made: list<T>; for x in values { made.push_front(x); } return made; }
fn id_of<T: Shape>(shape: T) -> int { return shape.id; }
fn endless(depth: int) -> int { return endless(depth + 1) + 1; }
