//! Joins what several layers give for one setting into one node.
//!
//! The caller numbers the nodes in the order of their strength, and puts that number in `at`. So
//! each part of the result still tells which layer gave it.

use std::borrow::Cow;
use std::collections::HashMap;

use super::merge_tree::{Table, Tree, declared_key, field_text};
use super::path::{self, Step};
use super::spelling::same_spelling;
use super::trial::{Parent, Position, TryRead};
use super::{ConversionError, Entry, Node, NodeKind, Shape, Style};

/// How a stronger layer's value meets a weaker layer's.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum MergeRule {
    /// It replaces the weaker value.
    #[default]
    Replace,
    /// Tables are joined key by key, at every depth.
    Tables,
    /// Its items follow those of the weaker list.
    Append,
    /// Items with the same value of this field are joined as tables, and the others are appended.
    ByField(Cow<'static, str>),
}

pub(crate) struct Merger<'r, 'a> {
    root: Tree<'a>,
    shape: &'r Shape,
    context: Context<'r, 'a>,
}

struct Context<'r, 'a> {
    read: TryRead<'r>,
    position: Position<'a>,
    /// The first number of the layer that is being added.
    layer_start: u32,
}

impl<'r, 'a> Merger<'r, 'a> {
    pub fn new(shape: &'r Shape, read: TryRead<'r>) -> Self {
        Self { root: Tree::NULL, shape, context: Context { read, position: Position::default(), layer_start: 0 } }
    }

    /// Says that the nodes from this number on belong to the next layer.
    pub fn start_layer(&mut self, number: u32) {
        self.context.layer_start = number;
    }

    /// Lays `node` over the part at `path`.
    pub fn add(&mut self, path: &[Step], node: Node<'a>, rule: &MergeRule) -> Result<(), ConversionError> {
        self.context.position.0.clear();
        match (rule, path, node.kind) {
            (MergeRule::Append | MergeRule::ByField(_), [], NodeKind::List(items)) => {
                let shape = self.shape.item(0).unwrap_or(&Shape::Any);
                self.context.add_items(self.root.open_list(node.at), items, shape, rule)
            }
            (_, [], kind @ NodeKind::Text(_, Style::Plain)) if !self.root.is_null() && kind.is_empty_text() => Ok(()),
            (_, _, kind) => {
                let node = Node { at: node.at, kind };
                self.context.add_at(&mut self.root, path, node, self.shape, *rule != MergeRule::Replace)
            }
        }
    }

    /// The result so far.
    pub fn snapshot(&self) -> Node<'a> {
        self.root.clone().close()
    }

    pub fn finish(self) -> Node<'a> {
        self.root.close()
    }
}

impl<'a> Context<'_, 'a> {
    fn add_at(
        &mut self,
        tree: &mut Tree<'a>,
        path: &[Step],
        node: Node<'a>,
        shape: &Shape,
        join_tables: bool,
    ) -> Result<(), ConversionError> {
        let Some((step, rest)) = path.split_first() else {
            return match node.kind {
                NodeKind::Map(entries) if join_tables && shape.is_table() => self.join(tree, node.at, entries, shape),
                _ => {
                    *tree = Tree::Closed(node);
                    Ok(())
                }
            };
        };
        let is_list = matches!(shape.innermost(), Shape::List(_) | Shape::Tuple(_)) || tree.is_list();
        if let Some(index) = path::index(&step.name).filter(|_| is_list) {
            return self.add_to_item(tree.open_list(node.at), index, rest, node, shape, join_tables);
        }
        let table = tree.open_table(node.at, shape)?;
        let key: Cow<'a, str> = table.existing_key(step, shape).unwrap_or_else(|| step.name.clone().into());
        self.drop_other_variant(table, &key, Some(&node).filter(|_| rest.is_empty()), shape);
        self.add_to_entry(table, (key, node.at), rest, node, shape, join_tables)
    }

    fn add_to_item(
        &mut self,
        items: &mut Vec<Tree<'a>>,
        index: usize,
        rest: &[Step],
        node: Node<'a>,
        shape: &Shape,
        join_tables: bool,
    ) -> Result<(), ConversionError> {
        let inner = shape.item(index).unwrap_or(&Shape::Any);
        if index > items.len() {
            let hint = format!("the list's length is {0}, so an index can be at most {0}", items.len());
            let error = ConversionError::expected("a list that is long enough for this index").with_hint(Some(hint));
            return Err(error.caused_by(&Node { at: node.at, kind: NodeKind::List(Vec::new()) }));
        }
        if index == items.len() {
            items.push(Tree::NULL);
        }
        if rest.is_empty() && matches!(node.kind, NodeKind::Null) && !matches!(inner, Shape::Option(_)) {
            items.remove(index);
            return Ok(());
        }
        self.position.0.push(Parent::List(Vec::new()));
        let outcome = self.add_at(&mut items[index], rest, node, inner, join_tables);
        self.position.0.pop();
        outcome.map_err(|error| error.inside(format_args!("[{index}]")))
    }

    fn add_to_entry(
        &mut self,
        table: &mut Table<'a>,
        (key, key_at): (Cow<'a, str>, u32),
        rest: &[Step],
        node: Node<'a>,
        shape: &Shape,
        join_tables: bool,
    ) -> Result<(), ConversionError> {
        let (declared, inner) = shape.entry(&key).unwrap_or((None, &Shape::Any));
        // A struct's optional field keeps its null, or it would get its default instead of `None`.
        let keeps_null = declared.is_some() && matches!(inner, Shape::Option(_));
        if rest.is_empty() && matches!(node.kind, NodeKind::Null) && !keeps_null {
            table.remove(&key);
            return Ok(());
        }
        let can_be_empty = matches!(inner, Shape::Text | Shape::List(_) | Shape::Option(_));
        if rest.is_empty() && node.kind.is_empty_text() && !can_be_empty && table.get(&key).is_some() {
            return Ok(());
        }
        let is_nested = !rest.is_empty() || node.is_container();
        let others = if is_nested { table.possible_tags(&key, shape) } else { Vec::new() };
        self.position.0.push(Parent::Table(key.clone(), others));
        let outcome = self.add_at(table.entry(key.clone(), key_at), rest, node, inner, join_tables);
        self.position.0.pop();
        outcome.map_err(|error| error.inside(format_args!(".{key}")))
    }

    fn join(
        &mut self,
        tree: &mut Tree<'a>,
        at: u32,
        entries: Vec<Entry<'a>>,
        shape: &Shape,
    ) -> Result<(), ConversionError> {
        let table = tree.open_table(at, shape)?;
        for entry in &entries {
            self.drop_other_variant(table, &declared_key(entry.key.clone(), shape), Some(&entry.node), shape);
        }
        for entry in entries {
            let key = declared_key(entry.key, shape);
            // The entries of this table are numbered after the table itself.
            if table.get(&key).is_some_and(|(key_at, _)| key_at > at) {
                return Err(ConversionError::repeated(&key, entry.at));
            }
            self.add_to_entry(table, (key, entry.at), &[], entry.node, shape, true)?;
        }
        Ok(())
    }

    fn add_items(
        &mut self,
        list: &mut Vec<Tree<'a>>,
        items: Vec<Node<'a>>,
        shape: &Shape,
        rule: &MergeRule,
    ) -> Result<(), ConversionError> {
        let MergeRule::ByField(field) = rule else {
            list.extend(items.into_iter().map(Tree::Closed));
            return Ok(());
        };
        let names = list.iter().enumerate().filter_map(|(index, item)| Some((item.field_text(field)?, index)));
        let mut by_name: HashMap<String, usize> = names.collect();
        for item in items {
            let index = field_text(&item, field).map_or(list.len(), |name| *by_name.entry(name).or_insert(list.len()));
            self.add_to_item(list, index, &[], item, &Shape::List(shape.clone().into()), true)?;
        }
        Ok(())
    }

    /// Drops the weaker layers' entries if giving `key` chooses another variant of an enum.
    fn drop_other_variant(&self, table: &mut Table<'a>, key: &str, value: Option<&Node<'a>>, shape: &Shape) {
        if !matches!(shape.innermost(), Shape::Enum(_)) && !shape.may_be_tagged() {
            return;
        }
        let changes_variant = match (shape.innermost(), table.get(key), value.and_then(Node::scalar_text)) {
            (Shape::Enum(_), existing, _) => existing.is_none(),
            (_, Some((_, Tree::Closed(old))), Some(new)) => {
                old.scalar_text().is_some_and(|old| !same_spelling(&old, &new))
                    && table.may_be_variant()
                    && self.position.is_tag(self.read, key, table.possible_tags(key, shape))
            }
            _ => false,
        };
        if changes_variant {
            let mut closed = Tree::Table(self.layer_start, Box::new(std::mem::take(table))).close();
            closed.retain(&|at| at >= self.layer_start);
            if let NodeKind::Map(entries) = closed.kind {
                for entry in entries {
                    *table.entry(entry.key, entry.at) = Tree::Closed(entry.node);
                }
            }
        }
    }
}
