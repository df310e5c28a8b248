"""The script language: text in, statements out. Nothing here touches a socket."""
