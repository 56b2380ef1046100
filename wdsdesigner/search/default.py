from wdsdesigner.search.paper import PaperSearch as DefaultSearch
